"""Results as tables, sentences and charts, independent of where they are shown."""
