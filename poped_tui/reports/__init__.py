"""Reports for the bench, as Markdown, HTML or CSV."""
