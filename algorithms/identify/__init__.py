"""Unknown CRSs and UTM grid references."""
