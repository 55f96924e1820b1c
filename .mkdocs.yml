site_name: bmst-run
site_dir: build/site
strict: true
use_directory_urls: false
theme:
  name: material
  font: false
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  build/
  __pycache__/
hooks:
  - docs/mathml.py
markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.superfences
  - sane_lists
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [reference]
          options:
            show_root_heading: false
            show_root_toc_entry: false
            show_source: false
            heading_level: 2
            separate_signature: true
            show_signature_annotations: true
            filters: ["!^_"]
