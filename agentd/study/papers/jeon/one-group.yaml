# The paper is analysis alone, and has no network. This random graph is summarised as one group.
name: one-group
topology:
  generate: {use: waxman, children: [32], links: [56]}
