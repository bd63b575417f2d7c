# A sample to copy: actiCHamp on Windows, with a TriggerBox Plus. 'assr-rig doctor' lists the names to put here.
format: 1
name: sample-actichamp
audio:
  device: Speakers (Scarlett 2i2 USB)
  host_api: Windows WASAPI
  transducer: er-3a
triggers: {box: triggerbox-plus, port: COM4}
eeg:
  stream: actiCHamp-12345678
  trigger_channel: Markers  # turn this channel on in the connector; its marker stream can be a chunk late
  mains_hz: 60
  manufacturer: Brain Products  # for exports; add your reference, ground, high_pass_hz and low_pass_hz
  model: actiCHamp
sync: triggers
