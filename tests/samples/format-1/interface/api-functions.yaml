# The parameters of each function in assr_rig.api, in order.
analyze:
  raw: {kind: positional or keyword}
  protocol: {kind: positional or keyword}
  markers: {kind: keyword-only, default: None}
  delay_s: {kind: keyword-only, default: '0.0'}
clean:
  sweeps: {kind: positional or keyword}
  references: {kind: keyword-only, default: ()}
  sample_rate_hz: {kind: keyword-only, default: None}
  settings: {kind: variadic keyword}
detect:
  eeg: {kind: positional or keyword}
  rates_hz: {kind: positional or keyword}
  sample_rate_hz: {kind: keyword-only, default: None}
  channels: {kind: keyword-only, default: ()}
  settings: {kind: variadic keyword}
epochs:
  raw: {kind: positional or keyword}
  protocol: {kind: positional or keyword}
  condition: {kind: positional or keyword}
  markers: {kind: keyword-only, default: None}
  delay_s: {kind: keyword-only, default: '0.0'}
  settings: {kind: variadic keyword}
harmonics:
  average: {kind: positional or keyword}
  f0_hz: {kind: positional or keyword}
  window_s: {kind: positional or keyword}
  count: {kind: keyword-only, default: '9'}
  taper: {kind: keyword-only, default: "'hann'"}
  sample_rate_hz: {kind: keyword-only, default: None}
  first_time_s: {kind: keyword-only, default: '0.0'}
transfer_function:
  sweeps: {kind: positional or keyword}
  sweep: {kind: positional or keyword}
  duration_s: {kind: positional or keyword}
  sample_rate_hz: {kind: keyword-only, default: None}
  settings: {kind: variadic keyword}
