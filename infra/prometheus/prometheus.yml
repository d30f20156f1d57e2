global:
  scrape_interval: 30s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: prothgrid
    static_configs:
      - targets: ['127.0.0.1:8420']
