"""What Seguia adds to the QGIS window."""

MENU = "&Seguia"
SETTINGS_KEY = ("Seguia", "settings")
"""Where a project keeps the panel's settings, as JSON."""
