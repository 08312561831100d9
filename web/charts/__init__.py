"""Charts as inline SVG whose text and strokes keep their size at any width."""
