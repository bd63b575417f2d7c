"""What is done with protocols, recordings and finished sessions, whichever front end asks."""
