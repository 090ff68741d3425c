site_name: conwip-gym
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
hooks: [tools/site_pages.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            separate_signature: true
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            filters: ["!^_"]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
nav:
  - index.md
  - Tutorials: [tutorial-researcher.md, tutorial-planner.md, examples.md]
  - Manual: [glossary.md, choosing.md, lines.md, environment.md, running-line.md, methods.md, training.md, networks.md,
      own-policy.md, comparing.md, files.md, calendar.md, operating.md]
  - Measurements: [results.md, speed.md, paper.md, border.md, simple-rule.md]
  - Reference: [api.md, commands.md]
  - Development: [contributing.md, architecture.md]
