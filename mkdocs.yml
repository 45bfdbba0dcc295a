site_name: posthoc
site_description: Robust multiple comparisons for small, skewed or outlier-prone samples
use_directory_urls: false # So that the site also works when opened from a folder.
strict: true
hooks: [manual/hooks.py]
watch: [src]
extra_css: [style.css]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # The site loads no fonts from elsewhere.
  palette: { primary: blue grey, accent: blue }
  features: [navigation.tabs, navigation.footer, content.code.copy]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            inherited_members: true
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - attr_list
  - md_in_html
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }

nav:
  - Home: index.md
  - Guide:
      - guide/start.md
      - guide/groups.md
      - guide/triplicates.md
      - guide/ratings.md
      - guide/time-course.md
      - guide/field.md
      - guide/baseline.md
      - guide/python.md
      - guide/which-method.md
  - Reference:
      - reference/questions.md
      - reference/designs.md
      - reference/files.md
      - reference/app.md
      - reference/projects.md
      - reference/output.md
      - reference/gallery.md
      - reference/methods.md
      - reference/keywords.md
      - reference/api.md
      - reference/python.md
      - reference/simulation.md
      - reference/stored-results.md
      - reference/other-tools.md
      - reference/architecture.md
  - Validation:
      - validation/error-rates.md
      - validation/own-procedures.md
      - validation/papers.md
      - validation/reading.md
      - validation/speed.md
