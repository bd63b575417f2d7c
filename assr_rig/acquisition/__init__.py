"""From the devices' events to clean epochs on the sound's clock, and the health of the electrodes and the rig."""
