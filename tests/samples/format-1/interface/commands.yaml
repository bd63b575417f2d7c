# Each command's arguments and flags. `values` is how many words follow; -1 is any number.
assr-rig:
  arguments: []
  flags:
    --version: {values: 0, default: false}
demo:
  arguments: []
  flags:
    --out: {values: 1}
    --terminal: {values: 0, default: false}
    --json: {values: 0, default: false}
run:
  arguments:
  - {values: 1, required: true}
  flags:
    --rig: {values: 1, required: true}
    --subject: {values: 1, required: true}
    --out: {values: 1, required: true}
    --listener: {values: 1}
    --seed: {values: 1}
    --realtime: {values: 0, default: false}
    --allow-loud: {values: 0, default: false}
    --operator: {values: 1, default: ''}
    --continue: {values: 1}
    --json: {values: 0, default: false}
analyze:
  arguments:
  - {values: 1, required: true}
  flags:
    --protocol: {values: 1}
    --out: {values: 1}
    --marker: {values: 1, repeats: true}
    --delay-ms: {values: 1, default: 0.0}
    --sample-rate-hz: {values: 1}
    --unit: {values: 1}
    --stream: {values: 1}
    --json: {values: 0, default: false}
group:
  arguments:
  - {values: -1, required: true}
  flags:
    --out: {values: 1, required: true}
    --json: {values: 0, default: false}
report:
  arguments:
  - {values: 1, required: true}
  flags:
    --out: {values: 1, required: true}
export:
  arguments:
  - {values: 1, required: true}
  flags:
    --bids: {values: 1}
    --label: {values: 1}
    --csv: {values: 1}
detect:
  arguments:
  - {values: 1, required: true}
  flags:
    --rate: {values: 1, repeats: true, required: true}
    --channel: {values: 1, repeats: true}
    --reference: {values: 1}
    --stop: {values: 1, default: sequential}
    --sample-rate-hz: {values: 1}
    --unit: {values: 1}
    --stream: {values: 1}
    --mains-hz: {values: 1}
    --event: {values: 1, repeats: true}
    --window: {values: 2}
    --phase: {values: 1, default: either}
    --alpha: {values: 1}
    --harmonics: {values: 1}
    --combine-channels: {values: 0, default: false}
    --weighting: {values: 0}
    --no-weighting: {values: 0}
    --noise-bins: {values: 1}
    --reject-uv: {values: 1}
    --smallest-response-nv: {values: 1}
    --json: {values: 0, default: false}
replay:
  arguments:
  - {values: 1, required: true}
  flags:
    --name: {values: 1, default: Replay}
    --loop: {values: 0, default: false}
    --network: {values: 0, default: false}
    --sample-rate-hz: {values: 1}
    --unit: {values: 1}
    --stream: {values: 1}
check:
  arguments:
  - {values: 1, required: true}
  flags:
    --rig: {values: 1}
    --json: {values: 0, default: false}
render:
  arguments:
  - {values: 1, required: true}
  flags:
    --out: {values: 1, required: true}
    --seconds: {values: 1, default: 10.0}
schema:
  arguments: []
  flags: {}
calibrate:
  arguments: []
  flags:
    --rig: {values: 1, required: true}
    --readings: {values: 1}
    --coupler: {values: 1}
    --operator: {values: 1, default: ''}
    --instrument: {values: 1, default: ''}
    --terminal: {values: 0, default: false}
    --daily: {values: 0, default: false}
    --certificate: {values: 1}
doctor:
  arguments: []
  flags:
    --rig: {values: 1}
    --json: {values: 0, default: false}
