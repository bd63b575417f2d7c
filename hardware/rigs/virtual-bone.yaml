# The bone vibrators of every virtual rig that names no bone_rig of its own. As a rig by itself, it cannot mask.
format: 1
name: virtual-bone

audio:
  device: virtual
  host_api: virtual
  sample_rate_hz: 48000
  channels: {left: 3, right: 4}
  transducer: b71

triggers:
  port: virtual

eeg:
  stream: virtual
  trigger_channel: TRIG
  mains_hz: 50

sync: triggers

virtual:
  earphone_db:  # enough drive for a chirp at the most that a B71 gives
    left: {1000: 30}
    right: {1000: 30}
