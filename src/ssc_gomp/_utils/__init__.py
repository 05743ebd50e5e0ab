"""What every part needs: checks, threads, compilation, atomic files, and operations on rows."""
