"""Score a projection against later estimates."""
