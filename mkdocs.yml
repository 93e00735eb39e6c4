site_name: nspp-geo
strict: true
use_directory_urls: false  # so that the site opens from a folder too
exclude_docs: "*.py"
hooks: [docs/hooks.py]

theme:
  name: material
  font: false  # or each page would ask another site for one
  features: [content.code.copy, navigation.sections]

nav:
  - Guide: guide.md
  - Using it:
      - forecast.md
      - sizes.md
      - bases.md
      - outlook.md
      - compare.md
      - downloads.md
      - inputs.md
      - geodata.md
      - outputs.md
      - qgis.md
      - checks.md
      - running.md
      - cli.md
      - python.md
      - glossary.md
  - The model:
      - method.md
      - clusters.md
      - regions.md
      - paper.md
      - simulation.md
      - reproduction.md
      - benchmarks.md
  - Notebooks:
      - notebooks/1_first_fit.md
      - notebooks/2_simulations.md
      - notebooks/3_bei.md
      - notebooks/4_mato_grosso.md
      - notebooks/5_outlook.md
  - Reference:
      - reference/python.md
      - reference/commands.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/docstrings.py]
            filters: ["!^_", "!^(settings|field_parameters|regions_named|from_normal|result)$"]
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_source: false
