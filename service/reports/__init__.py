"""A study as a report, a workbook or a text summary. Only the report loads matplotlib."""

from service.reports.html import html_report
from service.reports.summary import summary_text
from service.reports.workbooks import table_workbook, template_workbook, workbook
from service.study import Study

__all__ = ["Study", "html_report", "summary_text", "table_workbook", "template_workbook", "workbook"]
