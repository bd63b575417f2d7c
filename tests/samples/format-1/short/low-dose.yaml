format: 1
name: low-dose
audio: {device: virtual, host_api: virtual, transducer: er-3a, calibration:
    ../shipped/hardware/rigs/virtual.calibration.yaml, dose_limit_percent: 0.2}
triggers: {port: virtual}
eeg: {stream: virtual, trigger_channel: TRIG}
virtual: {}
