"""A planner's job: the line's settings, replanning, the clock, and reading plans back."""

from rdsa.planning.book.evaluation import evaluate_book
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.reading import read_book
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.evaluation import evaluate_plan
from rdsa.planning.job import Job
from rdsa.planning.job_reader import read_job
from rdsa.planning.line_file import read_line, write_line
from rdsa.planning.schedule import Schedule
from rdsa.planning.settings.line import Line
from rdsa.tables.reader import Loaded

__all__ = [
    "BookJob",
    "BookSchedule",
    "Job",
    "Line",
    "Loaded",
    "Schedule",
    "evaluate_book",
    "evaluate_plan",
    "read_book",
    "read_job",
    "read_line",
    "write_line",
]
