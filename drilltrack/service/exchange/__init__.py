"""Records in and out: sheets, bundles and exports."""
