# The keys and types of what the calls in tests/promises/api_calls.py return.
detect:
  .: {format: integer, status: string, file: string, sample_rate_hz: number, test_time_s: number, responses: array,
      'responses[]': object, warnings: array, 'warnings[]': string}
  responses[]: {channel: string, rate_hz: number, decision: string, decided_at_s: number, amplitude_nv: number,
      amplitude_low_nv: number, amplitude_high_nv: number, amplitude_inflated: boolean, noise_nv: number,
      phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
      evidence_needed: number, averaged_s: number, rejected_s: number, measures: object}
  responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
      hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
analyze:
  .: {latency: array, 'latency[]': object, warnings: array, 'warnings[]': string}
  latency[]: {condition: string, channel: string, amplitude_nv: number, phase_delay_deg: number, latency_ms: number}
transfer_function:
  .: {mtf: array, 'mtf[]': object, delay: array, 'delay[]': object}
  mtf[]: {rate_hz: number, mtf_db: number, snr_db: number, significant: boolean, phase_deg: number,
      phase_sd_deg: number}
  delay[]: {band: string, group_delay_ms: number}
