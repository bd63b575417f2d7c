format: 1
name: two-channel
paradigm: trials
eeg:
  channels: [Cz-M2, Cz-M1]
  epoch_s: 1.024
trials: {count: 4, reject_uv: 31, noise_bins: 5}
repeats: 1
order: shuffled
conditions:
- name: am
  vary:
    rate: [39.06]
    carrier: [500]
  band_hz: [10, 300]
  stimuli:
  - name: tone
    ear: right
    level: 65 dB SPL
    carrier: {kind: tone, frequency_hz: $carrier}
    envelope: {kind: am, rate_hz: $rate, depth: 1}
- name: am
  vary:
    rate: [79.1]
    carrier: [500]
  band_hz: [30, 300]
  stimuli:
  - name: tone
    ear: right
    level: 65 dB SPL
    carrier: {kind: tone, frequency_hz: $carrier}
    envelope: {kind: am, rate_hz: $rate, depth: 1}
analyses:
- {kind: spectrum, noise_bins: 5, most_noise_nv: 50, least_amplitude_nv: 12.5}
- {kind: latency, cycles: 1}
- {kind: laterality, left: Cz-M1, right: Cz-M2}
group: []
