site_name: rbi
site_description: Risk-based inspection by API RP 581 and DNV-RP-G101
copyright: rbi is not affiliated with API, ASME or DNV. All example data is fictional.
strict: true
use_directory_urls: false # so that the built pages also open from a folder

theme:
  name: material
  font: false # no web fonts
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - offline # so that the search works from a folder too
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members: false

nav:
  - Start here: index.md
  - A first study:
      - tutorial.md
      - first-day.md
      - inputs.md
      - results.md
  - Each night:
      - operations.md
  - When the work is done:
      - work-done.md
  - The method:
      - method/README.md
      - method/evidence.md
      - method/plant-history.md
      - method/design.md
      - Damage:
          - method/thinning.md
          - method/corrosion-rates.md
          - method/thickness-statistics.md
          - method/external.md
          - method/cracking.md
          - method/other-damage.md
      - method/consequence.md
      - method/relief-devices-and-bundles.md
      - method/dnv-rp-g101.md
      - method/fitness-for-service.md
      - method/planning.md
      - method/unseen-damage.md
      - method/records.md
      - verification.md
      - lifetime-trial.md
  - Reference:
      - glossary.md
      - configuration.md
      - input-columns.md
      - result-columns.md
      - finding-codes.md
      - python.md
      - python-reference.md
      - performance.md
      - upgrading.md
      - architecture.md
