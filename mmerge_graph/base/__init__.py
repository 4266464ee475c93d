"""What every layer needs: errors, symbols, progress, safe writing and compilation."""
