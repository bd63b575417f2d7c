format: 1
name: bench
audio: {device: virtual, host_api: virtual, transducer: er-3a, sync_channel: 3, nhl_table: norms.yaml}
triggers: {port: virtual}
eeg: {stream: virtual, trigger_channel: TRIG, mains_hz: 50, sample_rate_hz: 200}
sync: audio
virtual: {}
