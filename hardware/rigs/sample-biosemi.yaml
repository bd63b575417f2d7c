# A sample to copy: BioSemi on Windows, with its USB trigger interface. 'assr-rig doctor' lists the names to put here.
format: 1
name: sample-biosemi
audio:
  device: ASIO Fireface USB
  host_api: ASIO
  transducer: er-3a
triggers: {box: biosemi, port: COM3}
eeg:
  stream: BioSemi
  trigger_channel: Trig1  # turn the connector's resampling off: it filters this channel too
  mains_hz: 50
  manufacturer: BioSemi  # for exports; add your model, reference, ground, high_pass_hz and low_pass_hz
sync: triggers
