# For each place in a protocol, its keys and what they take: types, `=word`s, and `$factor`s of `vary`.
# `[]` is an entry of a list, and `(name)` is one kind.
schema:
  .: {format: integer required, name: required string, title: string, description: string,
      paradigm: =rating =staircase =steady =threshold =trials required, eeg: object, detection: object,
      threshold: object, trials: object, staircase: object, rating: object, analyses: array, 'analyses[]': object,
      group: array, 'group[]': object, conditions: array required, 'conditions[]': object, repeats: integer,
      order: =listed =shuffled =shuffled-blocks, ramp_s: number, pause_s: number}
  eeg: {channels: array required string, 'channels[]': string, epoch_s: number, sample_rate_hz: null number}
  detection: {alpha: number, stop: =classic =fixed =sequential, max_s: number, smallest_response_nv: number,
      harmonics: integer, combine_channels: boolean, weighting: boolean null, reject_uv: number,
      sweep_epochs: integer, noise_bins: integer}
  threshold: {search: =adaptive =descending, lowest_db: number, highest_db: number, step_db: number,
      interval_db: number, enough_db: number, max_s: number, neighbour_db: number, alone_above_db: number,
      masking: =auto =none, typical_nv_per_db: number, no_response_nv: number, correction: string}
  trials: {count: integer, most: integer null, stop: =count =until-significant, interval_s: array null number,
      silence_s: array null number, window_s: array null, band_hz: array, reject_uv: number, noise_bins: integer,
      interleave: boolean, polarity: =alternating =fixed, rest_every: integer null, rest_s: number}
  staircase: {choices: integer, silence_s: number, start_ms: number, down: integer, steps_ms: array,
      coarse_reversals: integer, reversals: integer, averaged: integer, most_trials: integer, feedback: boolean}
  rating: {practice_blocks: integer, wait_s: number, prompt: string}
  analyses[](spectrum): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =spectrum required, pool_repeats: boolean,
      noise_bins: integer, alpha: number, most_noise_nv: null number, least_amplitude_nv: null number}
  analyses[](spectrum).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](latency): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =latency required, cycles: integer, near_ms: object}
  analyses[](latency).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](laterality): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =laterality required, cycles: integer, near_ms: object,
      left: string, right: string}
  analyses[](laterality).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](sine-fit): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =sine-fit required, heartbeat: array, 'heartbeat[]': string}
  analyses[](sine-fit).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](duration): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =duration required, noise_bins: integer,
      criterion_sd: number, alpha: number}
  analyses[](duration).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](contours): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =contours required, amplitude_width_hz: number,
      phase_width_hz: number, steady_s: array}
  analyses[](contours).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](integration): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =integration required, amplitude_width_hz: number,
      phase_width_hz: number, steady_s: array, fitted_s: array, latency_ms: object}
  analyses[](integration).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](transfer): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =transfer required, rates_hz: array, wavelet_s: number,
      mask_share: number, percentile: number, delay_bands_hz: array, 'delay_bands_hz[]': array, draws: integer}
  analyses[](transfer).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](ffr): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =ffr required, f0_hz: null number, harmonics: integer,
      low_harmonics: integer, from_s: number, to_s: null number, taper: =hann =rectangular, latency_ms: array,
      alpha: number}
  analyses[](ffr).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](peak): {name: null string, conditions: array, 'conditions[]': string, channels: =all array null,
      'channels[]': string, clean: null object, band_hz: array null, fir_ms: null number, remove_hum: boolean,
      window_s: array null, reject_uv: null number, kind: =peak required, search_s: array, sign: =negative =positive}
  analyses[](peak).clean: {references: =auto array, 'references[]': string, shift_ms: number, limit_uv: number,
      bad_channel_share: number, bad_trial_s: number, folds: integer}
  analyses[](staircase): {name: null string, kind: =staircase required}
  analyses[](rating): {name: null string, kind: =rating required}
  group[](anova): {table: required string, measure: required string, where: object, by: array, 'by[]': string,
      kind: =anova required, factors: array required, 'factors[]': string}
  group[](correlation): {table: required string, measure: required string, where: object, by: array, 'by[]': string,
      kind: =correlation required, against: object required}
  group[](correlation).against: {protocol: required string, table: required string, measure: required string,
      where: object}
  group[](logistic): {table: required string, measure: required string, where: object, by: array, 'by[]': string,
      kind: =logistic required, against: required string}
  group[](regression): {table: required string, measure: required string, where: object, by: array, 'by[]': string,
      kind: =regression required, across: required string, against: array, 'against[]': object}
  group[](regression).against[]: {protocol: required string, table: required string, measure: required string,
      where: object}
  conditions[]: {name: required string, stimuli: array required, 'stimuli[]': object, vary: object, first: boolean,
      last: boolean, clamped: boolean, code: integer null, inverted_code: integer null, count: integer null,
      band_hz: array null, window_s: array null}
  conditions[].stimuli[]: {name: $factor required string, ear: $factor =both =left =right, level: $factor string,
      carrier: $factor object required, envelope: $factor null object, polarity: $factor =alternating =fixed,
      equalise: $factor boolean, duration_s: $factor null number, ramp_s: $factor number}
  conditions[].stimuli[].carrier(tone): {kind: =tone required, frequency_hz: $factor number required}
  conditions[].stimuli[].carrier(noise): {kind: =noise required, spectrum: $factor =pink =white,
      low_hz: $factor null number, high_hz: $factor null number, centre_hz: $factor null number,
      octaves: $factor null number, frozen: $factor boolean, loop_s: $factor number}
  conditions[].stimuli[].carrier(chirp): {kind: =chirp required, frequency_hz: $factor null number}
  conditions[].stimuli[].carrier(click): {kind: =click required, width_ms: $factor number}
  conditions[].stimuli[].carrier(burst): {kind: =burst required, frequency_hz: $factor number required,
      cycles: $factor number}
  conditions[].stimuli[].carrier(vowel): {kind: =vowel required, f0_hz: $factor number required,
      harmonics: $factor integer, formants_hz: $factor array required, 'formants_hz[]': number,
      bandwidths_hz: $factor array required, 'bandwidths_hz[]': number, tilt_db_per_octave: $factor number}
  conditions[].stimuli[].carrier(wav): {kind: =wav required, file: $factor required string,
      channel: $factor integer null}
  conditions[].stimuli[].carrier(silence): {kind: =silence required}
  conditions[].stimuli[].envelope(am): {rate_hz: $factor number required, phase_deg: $factor number,
      kind: =am required, depth: $factor number}
  conditions[].stimuli[].envelope(am2): {rate_hz: $factor number required, phase_deg: $factor number,
      kind: =am2 required, depth: $factor number}
  conditions[].stimuli[].envelope(fm): {rate_hz: $factor number required, phase_deg: $factor number,
      kind: =fm required, depth: $factor number}
  conditions[].stimuli[].envelope(mixed): {rate_hz: $factor number required, phase_deg: $factor number,
      kind: =mixed required, depth: $factor number, fm_depth: $factor number, fm_phase_deg: $factor number}
  conditions[].stimuli[].envelope(repeat): {rate_hz: $factor number required, phase_deg: $factor number,
      kind: =repeat required}
  conditions[].stimuli[].envelope(gap): {rate_hz: $factor number required, phase_deg: $factor number,
      kind: =gap required, gap_ms: $factor number required}
  conditions[].stimuli[].envelope(sweep): {rate_hz: $factor number required, phase_deg: $factor number,
      kind: =sweep required, depth: $factor number, to_hz: $factor number required,
      shape: $factor =exponential =linear}
