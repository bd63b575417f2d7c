# An awake adult who hears normally, for the cortical responses: click trains, chirp following and oddballs.
format: 1
state: awake
