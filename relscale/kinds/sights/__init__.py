"""What each family of kinds looks like in any dimension."""
