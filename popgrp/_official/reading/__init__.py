"""Find the tables in downloads, establish what each one means, and check it."""
