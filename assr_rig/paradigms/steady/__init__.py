"""Each condition plays without a break until all its stimuli are decided."""
