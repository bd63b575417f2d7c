# Commands that run in turn in a copy of the folder above, each with its exit status and the keys and types of its JSON.
# `.` is the outermost object, and `[]` is an entry of a list. Those named slow-... run only with --all.

version:
  - command: --version
    status: 0
  - command: --help
    status: 0

check:
  - command: check screening-80hz --json
    status: 0
    keys:
      .: {format: integer, protocol: string, title: string, paradigm: string, errors: array, warnings: array,
          conditions: array, 'conditions[]': object, repeats: integer, shortest_s: number, duration_s: number,
          'warnings[]': string}
      conditions[]: {name: string, stimuli: array, 'stimuli[]': object}
      conditions[].stimuli[]: {name: string, ear: string, level: string, carrier: object, envelope: object,
          polarity: string, equalise: boolean, ramp_s: number, rate_hz: number}
      conditions[].stimuli[].carrier: {kind: string, frequency_hz: number}
      conditions[].stimuli[].envelope: {rate_hz: number, phase_deg: number, kind: string, depth: number}
  - command: check two-channel --rig virtual --json
    status: 0
    keys:
      .: {format: integer, protocol: string, title: string, paradigm: string, errors: array, warnings: array,
          'warnings[]': string, conditions: array, 'conditions[]': object, repeats: integer, shortest_s: number,
          duration_s: number}
      conditions[]: {name: string, stimuli: array, 'stimuli[]': object, vary: object, band_hz: array,
          'band_hz[]': number}
      conditions[].stimuli[]: {name: string, ear: string, level: string, carrier: object, envelope: object,
          polarity: string, equalise: boolean, ramp_s: number, rate_hz: number}
      conditions[].stimuli[].carrier: {kind: string, frequency_hz: number}
      conditions[].stimuli[].envelope: {rate_hz: number, phase_deg: number, kind: string, depth: number}
      conditions[].vary: {rate: string, carrier: string}
  - command: check gap-detection --json
    status: 0
    keys:
      .: {format: integer, protocol: string, title: string, paradigm: string, errors: array, warnings: array,
          conditions: array, 'conditions[]': object, repeats: integer, shortest_s: number, duration_s: number,
          'warnings[]': string}
      conditions[]: {name: string, stimuli: array, 'stimuli[]': object}
      conditions[].stimuli[]: {name: string, ear: string, level: string, carrier: object, polarity: string,
          equalise: boolean, duration_s: number, ramp_s: number}
      conditions[].stimuli[].carrier: {kind: string, spectrum: string, frozen: boolean, loop_s: number}
  - command: check every-key/search.yaml --rig virtual --json
    status: 2
    keys:
      .: {format: integer, protocol: string, title: string, paradigm: string, errors: array, 'errors[]': string,
          warnings: array, conditions: array, 'conditions[]': object, repeats: integer, shortest_s: number,
          duration_s: number, 'warnings[]': string}
      conditions[]: {name: string, stimuli: array, 'stimuli[]': object}
      conditions[].stimuli[]: {name: string, ear: string, level: string, carrier: object, envelope: object,
          polarity: string, equalise: boolean, ramp_s: number, rate_hz: number}
      conditions[].stimuli[].carrier: {kind: string, frequency_hz: number}
      conditions[].stimuli[].envelope: {rate_hz: number, phase_deg: number, kind: string}

refusals:
  - command: check nothing --json
    status: 2
    keys:
      .: {format: integer, errors: array, 'errors[]': string}
  - command: run nothing --rig virtual --subject S1 --out out --json
    status: 2
    keys:
      .: {format: integer, errors: array, 'errors[]': string}
  - command: analyze nothing --json
    status: 2
    keys:
      .: {format: integer, errors: array, 'errors[]': string}
  - command: group nothing --out group --json
    status: 2
    keys:
      .: {format: integer, errors: array, 'errors[]': string}
  - command: detect nothing.edf --rate 40 --json
    status: 2
    keys:
      .: {format: integer, errors: array, 'errors[]': string}
  - command: doctor --rig nothing --json
    status: 2
    keys:
      .: {format: integer, errors: array, 'errors[]': string}
  - command: report nothing --out report.pdf
    status: 2
  - command: export steady-session
    status: 2
  - command: render nothing --out wav
    status: 2
  - command: calibrate --rig nothing
    status: 2
  - command: check
    status: 2
  - command: check screening-80hz --no-such-flag
    status: 2

render:
  - command: render short/steady.yaml --out wav --seconds 0.5
    status: 0

doctor:
  - command: doctor --rig virtual --json
    status: 0
    keys:
      .: {format: integer, warnings: array, sound_cards: array, streams: array, ports: array, 'ports[]': object,
          checks: array, 'checks[]': object, ok: boolean, 'sound_cards[]': object, 'streams[]': object,
          'warnings[]': string}
      ports[]: {port: string, description: string}
      checks[]: {name: string, ok: boolean, detail: string}
      sound_cards[]: {device: string, host_api: string, outputs: integer, inputs: integer}
      streams[]: {name: string, type: string, channels: integer, sample_rate_hz: number, host: string,
          source_id: string}

calibrate:
  - command: calibrate --rig booth.yaml --readings every-key/readings.csv --coupler ha-2 --operator Ada --instrument Meter --certificate booth.pdf
    status: 0

run-steady:
  - command: run short/steady.yaml --rig every-key/simulated.yaml --subject S1 --out out --seed 1 --listener every-key/listener.yaml --operator Ada --allow-loud --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          clock: object, dose_percent: object, warnings: array, 'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number, amplitude_inflated: boolean,
          noise_nv: number, phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number,
          evidence: number, evidence_needed: number, averaged_s: number, rejected_s: number, measures: object,
          reason: string}
      responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
          hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}

run-ended-early:
  - command: run short/loud.yaml --rig short/low-dose.yaml --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 1
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          clock: object, dose_percent: object, warnings: array, 'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          averaged_s: number, rejected_s: number, reason: string}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}

run-threshold:
  - command: run short/threshold.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/dead-ear.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          thresholds: array, 'thresholds[]': object, warnings: array, clock: object, dose_percent: object,
          'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, masked: boolean, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number, noise_nv: number,
          phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, measures: object,
          amplitude_inflated: boolean, reason: string}
      responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
          hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
      thresholds[]: {ear: string, stimulus: string, unit: string, conduction: string, frequency_hz: integer,
          status: string, low_db_hl: integer, no_response_at_db_hl: integer, masked: boolean, correction: string,
          assr_db_hl: integer, estimated_db_hl: integer, high_db_hl: integer, lowest_present_db_hl: integer}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}

run-listening:
  - command: run short/gap-detection.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, staircases: array,
          'staircases[]': object, warnings: array, clock: object, dose_percent: object, analyses: object,
          'warnings[]': string}
      staircases[]: {condition: string, repeat: integer, reversals_ms: array, 'reversals_ms[]': number,
          gaps_ms: array, 'gaps_ms[]': number, right: array, 'right[]': boolean, threshold_ms: number}
      clock: {source: string, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {staircase: array, 'staircase[]': object}
      analyses.staircase[]: {condition: string, repeat: integer, n_trials: integer, threshold_ms: number}
  - command: run short/loudness.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, ratings: array, 'ratings[]': object,
          clock: object, dose_percent: object, warnings: array, analyses: object, 'warnings[]': string}
      ratings[]: {condition: string, block: integer, length_percent: number}
      clock: {source: string, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {loudness: array, 'loudness[]': object}
      analyses.loudness[]: {condition: string, duration: number, n_blocks: integer, rating: number, sd: number}

run-two-channel:
  - command: run short/two-channel.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          codes: object, warnings: array, clock: object, dose_percent: object, analyses: object, 'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number, noise_nv: number,
          phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, n_trials: integer}
      codes: {am-39.06-500: integer, am-79.1-500: integer}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {spectrum: array, 'spectrum[]': object, latency: array, 'latency[]': object, laterality: array,
          'laterality[]': object}
      analyses.spectrum[]: {condition: string, rate: number, carrier: number, repeat: integer, channel: string,
          n_sweeps: integer, amplitude_nv: number, noise_nv: number, split_noise_nv: number, snr_db: number,
          p: number, response: boolean}
      analyses.latency[]: {condition: string, rate: number, carrier: number, channel: string, amplitude_nv: number,
          phase_delay_deg: number, latency_ms: number}
      analyses.laterality[]: {condition: string, rate: number, carrier: number, ipsi_nv: number, contra_nv: number,
          difference_nv: number, ipsi_ms: number, contra_ms: number, difference_ms: number}

analyze:
  - command: analyze steady-session --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          clock: object, dose_percent: object, faults: array, 'faults[]': object, warnings: array,
          'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number, amplitude_inflated: boolean,
          noise_nv: number, phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number,
          evidence: number, evidence_needed: number, averaged_s: number, rejected_s: number, measures: object}
      responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
          hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      faults[]: {at_s: number, message: string}
  - command: analyze trials-session --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          codes: object, warnings: array, tokens: object, clock: object, dose_percent: object, analyses: object,
          'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, level: string, level_db: number,
          channel: string, decision: string, decided_at_s: number, p: number, alpha: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, n_trials: integer}
      codes: {both: integer}
      tokens: {scheduled: integer, played: integer, unmarked: integer}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {peak: array, 'peak[]': object}
      analyses.peak[]: {condition: string, channel: string, n_sweeps: integer, p: number, amplitude_uv: number,
          latency_ms: number}
  - command: analyze continued-session --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          clock: object, dose_percent: object, notes: array, 'notes[]': object, warnings: array, 'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number, amplitude_inflated: boolean,
          noise_nv: number, phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number,
          evidence: number, evidence_needed: number, averaged_s: number, rejected_s: number, measures: object}
      responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
          hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      notes[]: {at_s: number, note: string, action: string}
  - command: analyze continued-session/earlier --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          clock: object, dose_percent: object, notes: array, 'notes[]': object, warnings: array, 'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number, noise_nv: number,
          phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, measures: object, reason: string}
      responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
          hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      notes[]: {at_s: number, note: string}

analyze-recording:
  - command: analyze trials-session/eeg.vhdr --protocol short/pips.yaml --out tables --marker both=1,65 --delay-ms 0.9 --json
    status: 0
    keys:
      .: {format: integer, status: string, file: string, protocol: string, out: string, test_time_s: number,
          responses: array, warnings: array, analyses: object, 'warnings[]': string}
      analyses: {peak: array, 'peak[]': object}
      analyses.peak[]: {condition: string, channel: string, n_sweeps: integer, p: number, amplitude_uv: number,
          latency_ms: number}

detect:
  - command: detect continued-session/eeg.vhdr --rate 39 --channel Cz --reference M2 --stop fixed --mains-hz 50 --alpha 0.01 --harmonics 1 --no-weighting --noise-bins 60 --reject-uv 150 --smallest-response-nv 50 --json
    status: 0
    keys:
      .: {format: integer, status: string, file: string, sample_rate_hz: number, mains_hz: number,
          test_time_s: number, responses: array, 'responses[]': object, warnings: array, 'warnings[]': string}
      responses[]: {channel: string, rate_hz: number, decision: string, decided_at_s: number, amplitude_nv: number,
          amplitude_low_nv: number, amplitude_high_nv: number, amplitude_inflated: boolean, noise_nv: number,
          phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, measures: object}
      responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
          hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
  - command: detect descending-threshold-session/eeg.vhdr --rate 39 --combine-channels --json
    status: 0
    keys:
      .: {format: integer, status: string, file: string, sample_rate_hz: number, mains_hz: number,
          test_time_s: number, responses: array, 'responses[]': object, warnings: array, 'warnings[]': string}
      responses[]: {channel: string, rate_hz: number, decision: string, decided_at_s: number, amplitude_nv: number,
          amplitude_low_nv: number, amplitude_high_nv: number, amplitude_inflated: boolean, noise_nv: number,
          phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, measures: object}
      responses[].measures: {msc: number, msc_p: number, phase_coherence: number, rayleigh_p: number,
          hotelling_t2: number, hotelling_t2_p: number, t2_circ: number, t2_circ_p: number}
  - command: detect trials-session/eeg.vhdr --rate 40 --channel Cz --reference M2 --event 1 --event 65 --window 0 0.44 --phase either --json
    status: 0
    keys:
      .: {format: integer, status: string, file: string, sample_rate_hz: number, mains_hz: number,
          test_time_s: number, responses: array, 'responses[]': object, warnings: array, 'warnings[]': string}
      responses[]: {channel: string, rate_hz: number, decision: string, decided_at_s: number, amplitude_nv: number,
          amplitude_low_nv: number, amplitude_high_nv: number, noise_nv: number, phase_deg: number,
          phase_error_deg: number, p: number, f_ratio: number, averaged_s: number, rejected_s: number,
          n_trials: integer, phase_locked: boolean, reason: string}
  - command: detect trials-session/eeg.vhdr --rate 40 --channel Cz --reference M2 --event 1 --event 65 --window 0 0.44 --phase locked
    status: 0
  - command: detect trials-session/eeg.vhdr --rate 40 --channel Cz --reference M2 --event 1 --event 65 --window 0 0.44 --phase free
    status: 0
  - command: detect continued-session/eeg.vhdr --rate 39 --channel Cz --stop classic --weighting
    status: 0

slow-group:
  - command: group staircase-session rating-session --out group --json
    status: 0
    keys:
      .: {format: integer, out: string, simulated: boolean, protocols: object, missing: array, warnings: array,
          'warnings[]': string}
      protocols: {gap-detection: object, loudness-matching: object}
      protocols.gap-detection: {subjects: array, 'subjects[]': string, tables: object}
      protocols.gap-detection.tables: {staircase-means: array, 'staircase-means[]': object}
      protocols.gap-detection.tables.staircase-means[]: {condition: string, n_trials: number, n_trials_n: integer,
          threshold_ms: number, threshold_ms_n: integer}
      protocols.loudness-matching: {subjects: array, 'subjects[]': string, tables: object}
      protocols.loudness-matching.tables: {loudness-means: array, 'loudness-means[]': object}
      protocols.loudness-matching.tables.loudness-means[]: {condition: string, duration: number, n_blocks: number,
          n_blocks_n: integer, rating: number, rating_n: integer, sd: number, sd_n: integer}

slow-demo:
  - command: demo --terminal --out out --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          thresholds: array, 'thresholds[]': object, warnings: array, 'warnings[]': string, clock: object,
          dose_percent: object}

slow-run-gaps:
  - command: run short/gap-assr.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          codes: object, warnings: array, clock: object, dose_percent: object, analyses: object, 'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, level: string, level_db: number,
          channel: string, rate_hz: number, decision: string, decided_at_s: number, amplitude_nv: number,
          amplitude_low_nv: number, amplitude_high_nv: number, noise_nv: number, phase_deg: number,
          phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, n_trials: integer}
      codes: {gap-3.125: integer, gap-6.25: integer, gap-12.5: integer}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {spectrum: array, 'spectrum[]': object, sine-fit: array, 'sine-fit[]': object}
      analyses.spectrum[]: {condition: string, gap: number, channel: string, n_sweeps: integer, amplitude_nv: number,
          noise_nv: number, split_noise_nv: number, snr_db: number, p: number, response: boolean}
      analyses.sine-fit[]: {condition: string, gap: number, channel: string, from: string, n_epochs: integer,
          amplitude_nv: number, phase_delay_deg: number, p: number}

slow-run-bursts:
  - command: run short/bursts.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          codes: object, warnings: array, 'warnings[]': string, tokens: object, clock: object, dose_percent: object,
          analyses: object}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, rate_hz: number, decision: string, decided_at_s: number,
          amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number, noise_nv: number,
          phase_deg: number, phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, n_trials: integer, reason: string}
      codes: {burst-40-tone-1000-0.05: integer, burst-40-tone-1000-0.1: integer, burst-40-tone-1000-0.2: integer,
          burst-40-tone-1000-0.8: integer, control: integer}
      tokens: {scheduled: integer, played: integer, unmarked: integer}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {duration: array, 'duration[]': object, duration-half: array, 'duration-half[]': object,
          integration: array, 'integration[]': object}
      analyses.duration[]: {condition: string, rate: number, carrier: string, duration: number, repeat: integer,
          channel: string, duration_ms: number, n_sweeps: integer, amplitude_nv: number, noise_nv: number,
          snr_db: number, detected: boolean, p: number, significant: boolean, amplitude_re_control_db: number,
          snr_re_control_db: number, control_detected: boolean, control_significant: boolean}
      analyses.duration-half[]: {rate: number, carrier: string, channel: string, rule: string, half_ms: number,
          fit: string}
      analyses.integration[]: {condition: string, rate: number, carrier: string, duration: number, channel: string,
          method: string, model: string, tau_s: number, rmse_db: number, r: number, converged: boolean, c: number,
          m: number}

slow-run-sweeps:
  - command: run short/sweeps.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          codes: object, warnings: array, tokens: object, clock: object, dose_percent: object, analyses: object,
          'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, carrier_hz: number, level: string,
          level_db: number, channel: string, decision: string, decided_at_s: number, p: number, alpha: number,
          evidence: number, evidence_needed: number, averaged_s: number, rejected_s: number, n_trials: integer,
          reason: string, rate_hz: number, amplitude_nv: number, amplitude_low_nv: number, amplitude_high_nv: number,
          noise_nv: number, phase_deg: number, phase_error_deg: number, f_ratio: number}
      codes: {pip: integer, sweep-1000-up: integer, sweep-1000-down: integer, constant-37: integer}
      tokens: {scheduled: integer, played: integer, unmarked: integer}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {transfer: array, 'transfer[]': object, transfer-delay: array, 'transfer-delay[]': object,
          pips: array, 'pips[]': object}
      analyses.transfer[]: {condition: string, carrier: number, direction: string, channel: string, n_sweeps: integer,
          rate_hz: number, mtf_db: number, snr_db: number, significant: boolean, phase_deg: number,
          phase_sd_deg: number, rate: number}
      analyses.transfer-delay[]: {condition: string, carrier: number, direction: string, channel: string,
          band: string, group_delay_ms: number}
      analyses.pips[]: {condition: string, channel: string, n_sweeps: integer, p: number, amplitude_uv: number,
          latency_ms: number}

slow-run-ffr:
  - command: run short/ffr.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/quiet.yaml --json
    status: 0
    keys:
      .: {format: integer, status: string, session: string, subject: string, seed: integer, protocol: string,
          rig: string, simulated: boolean, test_time_s: number, responses: array, 'responses[]': object,
          codes: object, warnings: array, tokens: object, clock: object, dose_percent: object, analyses: object,
          'warnings[]': string}
      responses[]: {condition: string, stimulus: string, ear: string, level: string, level_db: number,
          channel: string, rate_hz: number, decision: string, decided_at_s: number, amplitude_nv: number,
          amplitude_low_nv: number, amplitude_high_nv: number, noise_nv: number, phase_deg: number,
          phase_error_deg: number, p: number, alpha: number, f_ratio: number, evidence: number,
          evidence_needed: number, averaged_s: number, rejected_s: number, n_trials: integer}
      codes: {a-0.1: integer, clamped: integer}
      tokens: {scheduled: integer, played: integer, unmarked: integer}
      clock: {source: string, drift_ppm: number, jitter_ms: number, delay_ms: number}
      dose_percent: {left: number, right: number}
      analyses: {ffr: array, 'ffr[]': object, ffr-harmonics: array, 'ffr-harmonics[]': object, ffr-clamped: array,
          'ffr-clamped[]': object, p1: array, 'p1[]': object}
      analyses.ffr[]: {condition: string, duration: number, channel: string, polarity: string, n_sweeps: integer,
          signal_nv: number, noise_nv: number, rms_nv: number, low_harmonics_nv: number, high_harmonics_nv: number,
          p: number, latency_ms: number, r: number}
      analyses.ffr-harmonics[]: {condition: string, duration: number, channel: string, polarity: string,
          harmonic: integer, frequency_hz: number, amplitude_nv: number, noise_nv: number, corrected_nv: number,
          kept_by_sync: number}
      analyses.ffr-clamped[]: {condition: string, channel: string, polarity: string, n_sweeps: integer,
          signal_nv: number, noise_nv: number, rms_nv: number, low_harmonics_nv: number, high_harmonics_nv: number,
          p: number, artefact: boolean}
      analyses.p1[]: {condition: string, duration: number, channel: string, n_sweeps: integer, p: number,
          amplitude_uv: number, latency_ms: number}

slow-group-gaps:
  - command: run short/gap-assr.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/person-1.yaml
    status: 0
  - command: run short/gap-assr.yaml --rig virtual --subject S2 --out out --seed 2 --listener short/person-2.yaml
    status: 0
  - command: run short/gap-assr.yaml --rig virtual --subject S3 --out out --seed 3 --listener short/person-3.yaml
    status: 0
  - command: run short/gap-assr.yaml --rig virtual --subject S4 --out out --seed 4 --listener short/person-4.yaml
    status: 0
  - command: run short/gap-detection.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/person-1.yaml
    status: 0
  - command: run short/gap-detection.yaml --rig virtual --subject S2 --out out --seed 2 --listener short/person-2.yaml
    status: 0
  - command: run short/gap-detection.yaml --rig virtual --subject S3 --out out --seed 3 --listener short/person-3.yaml
    status: 0
  - command: run short/gap-detection.yaml --rig virtual --subject S4 --out out --seed 4 --listener short/person-4.yaml
    status: 0
  - command: group out --out group --json
    status: 0
    keys:
      .: {format: integer, out: string, simulated: boolean, protocols: object, missing: array, warnings: array,
          'warnings[]': string}
      protocols: {gap-assr: object, gap-detection: object}
      protocols.gap-assr: {subjects: array, 'subjects[]': string, tables: object}
      protocols.gap-assr.tables: {spectrum-means: array, 'spectrum-means[]': object, sine-fit-means: array,
          'sine-fit-means[]': object, anova: array, 'anova[]': object, pairs: array, 'pairs[]': object,
          assumptions: array, 'assumptions[]': object, correlation: array, 'correlation[]': object}
      protocols.gap-assr.tables.spectrum-means[]: {condition: string, gap: number, channel: string, n_sweeps: number,
          n_sweeps_low: number, n_sweeps_high: number, n_sweeps_n: integer, amplitude_nv: number,
          amplitude_nv_low: number, amplitude_nv_high: number, amplitude_nv_n: integer, noise_nv: number,
          noise_nv_low: number, noise_nv_high: number, noise_nv_n: integer, split_noise_nv: number,
          split_noise_nv_low: number, split_noise_nv_high: number, split_noise_nv_n: integer, snr_db: number,
          snr_db_low: number, snr_db_high: number, snr_db_n: integer, p: number, p_low: number, p_high: number,
          p_n: integer, response: number, response_low: number, response_high: number, response_n: integer}
      protocols.gap-assr.tables.sine-fit-means[]: {condition: string, gap: number, channel: string, from: string,
          n_epochs: number, n_epochs_low: number, n_epochs_high: number, n_epochs_n: integer, amplitude_nv: number,
          amplitude_nv_low: number, amplitude_nv_high: number, amplitude_nv_n: integer, phase_delay_deg: number,
          phase_delay_deg_low: number, phase_delay_deg_high: number, phase_delay_deg_n: integer, p: number,
          p_low: number, p_high: number, p_n: integer}
      protocols.gap-assr.tables.anova[]: {table: string, measure: string, from: string, effect: string,
          n_subjects: integer, df1: integer, df2: integer, f: number, p: number, partial_eta2: number,
          gg_epsilon: number, gg_p: number, mauchly_w: number, mauchly_p: number}
      protocols.gap-assr.tables.pairs[]: {table: string, measure: string, from: string, factor: string, first: number,
          second: number, difference: number, df: integer, t: number, p: number, bonferroni_p: number}
      protocols.gap-assr.tables.assumptions[]: {table: string, measure: string, from: string, shapiro_w: number,
          shapiro_p: number, levene_f: number, levene_p: number}
      protocols.gap-assr.tables.correlation[]: {table: string, measure: string, from: string, gap: number,
          against: string, n_subjects: integer, r: number, r_low: number, r_high: number, p: number}
      protocols.gap-detection: {subjects: array, 'subjects[]': string, tables: object}
      protocols.gap-detection.tables: {staircase-means: array, 'staircase-means[]': object}
      protocols.gap-detection.tables.staircase-means[]: {condition: string, n_trials: number, n_trials_low: number,
          n_trials_high: number, n_trials_n: integer, threshold_ms: number, threshold_ms_low: number,
          threshold_ms_high: number, threshold_ms_n: integer}

slow-group-bursts:
  - command: run short/bursts.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/person-1.yaml
    status: 0
  - command: run short/bursts.yaml --rig virtual --subject S2 --out out --seed 2 --listener short/person-2.yaml
    status: 0
  - command: run short/bursts.yaml --rig virtual --subject S3 --out out --seed 3 --listener short/person-3.yaml
    status: 0
  - command: run short/bursts.yaml --rig virtual --subject S4 --out out --seed 4 --listener short/person-4.yaml
    status: 0
  - command: run short/loudness.yaml --rig virtual --subject S1 --out out --seed 1 --listener short/person-1.yaml
    status: 0
  - command: run short/loudness.yaml --rig virtual --subject S2 --out out --seed 2 --listener short/person-2.yaml
    status: 0
  - command: run short/loudness.yaml --rig virtual --subject S3 --out out --seed 3 --listener short/person-3.yaml
    status: 0
  - command: run short/loudness.yaml --rig virtual --subject S4 --out out --seed 4 --listener short/person-4.yaml
    status: 0
  - command: group out --out group --json
    status: 0
    keys:
      .: {format: integer, out: string, simulated: boolean, protocols: object, missing: array, 'missing[]': object,
          warnings: array, 'warnings[]': string}
      protocols: {temporal-integration: object, loudness-matching: object}
      protocols.temporal-integration: {subjects: array, 'subjects[]': string, tables: object}
      protocols.temporal-integration.tables: {duration-means: array, 'duration-means[]': object,
          duration-half-means: array, 'duration-half-means[]': object, integration-means: array,
          'integration-means[]': object, logistic: array, 'logistic[]': object}
      protocols.temporal-integration.tables.duration-means[]: {condition: string, rate: number, carrier: string,
          duration: number, channel: string, duration_ms: number, n_sweeps: number, n_sweeps_low: number,
          n_sweeps_high: number, n_sweeps_n: integer, amplitude_nv: number, amplitude_nv_low: number,
          amplitude_nv_high: number, amplitude_nv_n: integer, noise_nv: number, noise_nv_low: number,
          noise_nv_high: number, noise_nv_n: integer, snr_db: number, snr_db_low: number, snr_db_high: number,
          snr_db_n: integer, amplitude_re_control_db: number, amplitude_re_control_db_low: number,
          amplitude_re_control_db_high: number, amplitude_re_control_db_n: integer, snr_re_control_db: number,
          snr_re_control_db_low: number, snr_re_control_db_high: number, snr_re_control_db_n: integer,
          detected: number, detected_low: number, detected_high: number, detected_n: integer, p: number,
          p_low: number, p_high: number, p_n: integer, significant: number, significant_low: number,
          significant_high: number, significant_n: integer, control_detected: number, control_detected_low: number,
          control_detected_high: number, control_detected_n: integer, control_significant: number,
          control_significant_low: number, control_significant_high: number, control_significant_n: integer}
      protocols.temporal-integration.tables.duration-half-means[]: {rate: number, carrier: string, channel: string,
          rule: string, half_ms: number, half_ms_low: number, half_ms_high: number, half_ms_n: integer}
      protocols.temporal-integration.tables.integration-means[]: {condition: string, rate: number, carrier: string,
          duration: number, channel: string, method: string, model: string, tau_s: number, tau_s_low: number,
          tau_s_high: number, tau_s_n: integer, rmse_db: number, rmse_db_low: number, rmse_db_high: number,
          rmse_db_n: integer, r: number, r_low: number, r_high: number, r_n: integer, converged: number,
          converged_low: number, converged_high: number, converged_n: integer, c: number, c_low: number,
          c_high: number, c_n: integer, m: number, m_low: number, m_high: number, m_n: integer}
      protocols.temporal-integration.tables.logistic[]: {table: string, measure: string, against: string,
          model: string, state: string, half: number, intercept: number, slope: number, slope_error: number,
          p: number, subject_sd: number}
      protocols.loudness-matching: {subjects: array, 'subjects[]': string, tables: object}
      protocols.loudness-matching.tables: {loudness-means: array, 'loudness-means[]': object, regression: array,
          'regression[]': object}
      protocols.loudness-matching.tables.loudness-means[]: {condition: string, duration: number, n_blocks: number,
          n_blocks_low: number, n_blocks_high: number, n_blocks_n: integer, rating: number, rating_low: number,
          rating_high: number, rating_n: integer, sd: number, sd_low: number, sd_high: number, sd_n: integer}
      protocols.loudness-matching.tables.regression[]: {table: string, measure: string, model: string,
          n_points: integer, r2: number, adjusted_r2: number, f: number, p: number, term: string, coefficient: number,
          error: number, term_p: number}
      missing[]: {protocol: string, table: string, subject: string, measure: string, condition: string, rate: number,
          carrier: string, duration: number, channel: string, method: string, model: string}
