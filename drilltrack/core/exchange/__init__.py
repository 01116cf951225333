"""What stands when records pass through sheets, bundles, undoing and purges."""
