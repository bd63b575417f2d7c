# The virtual earphone is flat: a full-scale sine gives 120 dB SPL.
format: 1
measured_at: 2026-12-21T03:37:11.857614+00:00
valid_for:
  device: virtual
  host_api: virtual
  sample_rate_hz: 48000
  channels: {left: 1, right: 2}
  transducer: er-3a
coupler: ha-2
readings:
  - {ear: left, frequency_hz: 20, output_dbfs: -20, measured_db_spl: 100}
  - {ear: left, frequency_hz: 20000, output_dbfs: -20, measured_db_spl: 100}
  - {ear: right, frequency_hz: 20, output_dbfs: -20, measured_db_spl: 100}
  - {ear: right, frequency_hz: 20000, output_dbfs: -20, measured_db_spl: 100}
