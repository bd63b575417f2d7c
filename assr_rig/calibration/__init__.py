"""Between a level at the ear and a gain at the sound card, and the one gate that every sample passes."""
