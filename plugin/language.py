"""The language of QGIS's own texts. This module must load on Python 3.9."""

from qgis.core import QgsApplication

from ..core.i18n import set_language


def follow_qgis() -> None:
    """Speak as QGIS does: as `--lang` asks, else as its settings or the system do."""
    application = QgsApplication.instance()
    chosen = application.translation() if isinstance(application, QgsApplication) else ""
    set_language(chosen or QgsApplication.locale())
