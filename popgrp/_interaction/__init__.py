"""Wilson's spatial interaction models: moves between Groups, from totals and distances."""
