"""What a page can ask the server for. Nothing here imports Dash."""
