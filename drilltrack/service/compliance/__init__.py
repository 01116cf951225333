"""Services for status, and for the settings, rule packs and exemptions that it depends on."""
