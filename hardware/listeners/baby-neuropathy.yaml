# A sleeping baby with auditory neuropathy in both ears: a cochlear microphonic, and no waves. Run it with --born.
format: 1
age: infant
neuropathy: true
