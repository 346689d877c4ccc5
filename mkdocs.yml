site_name: allstable
site_description: All the stable matchings of a two-sided market.
site_dir: build/site
use_directory_urls: false  # so that the site opens from disk
exclude_docs: |
  hooks.py
  __pycache__/

nav:
  - Home: index.md
  - Tutorials:
      - The app: app.md
      - For a coordinator: coordinator.md
      - For a researcher: researcher.md
  - Guides:
      - concepts.md
      - files.md
      - recipes.md
      - allocations.md
      - Objectives: objectives.md
      - ties.md
      - Rules: rules.md
      - seasons.md
      - roommates.md
      - report.md
      - experiments.md
  - Reference:
      - commands.md
      - library.md
      - reference.md
  - Background:
      - The paper: paper.md
      - speed.md
      - architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # no fonts from the network
  features: [navigation.sections, navigation.footer]

hooks: [docs/hooks.py]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.snippets:  # the home page shows the README's steps to install
      base_path: !relative $config_dir
      check_paths: true
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/hooks.py:HideInternals]
            filters: public  # follows __all__
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_toc: true
