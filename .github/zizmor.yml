# GitHub's own actions are trusted by their version tags.
rules:
  unpinned-uses:
    config:
      policies:
        actions/*: ref-pin
