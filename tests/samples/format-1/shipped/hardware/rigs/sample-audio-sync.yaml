# A sample to copy: no trigger box. Output 3 of the sound card goes, isolated and attenuated, to an amplifier input.
format: 1
name: sample-audio-sync
audio:
  device: UltraLite-mk5
  host_api: Core Audio
  transducer: er-2
  sync_channel: 3
eeg:
  stream: Amplifier
  trigger_channel: AUX1
  mains_hz: 50
sync: audio
