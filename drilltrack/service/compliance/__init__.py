"""Status, and the settings, packs and exemptions that it depends on."""
