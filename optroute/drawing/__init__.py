"""Pictures of results: Matplotlib figures, and a page that steps through a schedule."""
