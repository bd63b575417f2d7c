format: 1
state: awake
age: infant
thresholds_db_hl: {left: {500: 20, 4000: 30}, right: {1000: 10}}
conductive_db: {left: {1000: 10}}
individual: 3
response_scale: 4
noise_scale: 0.3
artefacts: false
fast_latency_ms: 15
slow_latency_ms: 30
fast_build_up_ms: 40
slow_build_up_ms: 120
contralateral_share: 0.8
heartbeat_uv: 1
transfer_db: {10: 0, 100: -6}
ffr_latency_ms: 7
ffr_scale: 1.5
cortical_scale: 0.5
loudness_integration_ms: 80
gap_threshold_ms: 3
