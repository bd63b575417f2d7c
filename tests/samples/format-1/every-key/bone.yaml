format: 1
name: bone
audio: {device: Interface, host_api: ALSA, channels: {right: 3}, transducer: b71, masking_rig: booth.yaml}
eeg: {stream: BoothAmp}
sync: timestamps
