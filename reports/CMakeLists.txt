cellbench_library(reports USES base PRIVATE nlohmann_json::nlohmann_json)
cellbench_embed(reports report_schema schemas/report.schema.json)
cellbench_embed(reports page_style html/page.css)
cellbench_embed(reports palette html/palette.css)
