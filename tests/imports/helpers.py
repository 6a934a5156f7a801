from apps.imports import flow
from apps.jobs.queue import run_pending
from apps.surveys.models import Catch, Pass

LONG = """site,date,passes,pass,species,life stage,count,area
Ford,04/08/2021,3,1,Salmon,Fry,30,120
Ford,04/08/2021,3,1,Salmon,Parr,12,120
Ford,04/08/2021,3,2,Salmon,Fry,9,120
Ford,04/08/2021,3,2,Salmon,Parr,4,120
Ford,04/08/2021,3,3,Salmon,Fry,2,120
Ford,04/08/2021,3,3,Salmon,Parr,0,120
Ford,21/08/2022,2,1,Salmon,Fry,20,110
Ford,21/08/2022,2,2,Salmon,Fry,5,110
"""


def places(outcome, code):
    """The row, column and value of each problem of a kind."""
    return [(one["row"], one["column"], one["value"]) for one in outcome["problems"] if one["code"] == code]


def asked(outcome):
    return [question["key"] for question in outcome["questions"]]


def by_pass(site, **filters):
    passes = Pass.objects.filter(visit__site__name=site).order_by("visit__date", "number")
    caught = Catch.objects.exclude(fate="seen").filter(**filters)
    return [sum(catch.count for catch in caught.filter(fishing_pass=one)) for one in passes]


def undo(upload, by=None):
    flow.ask_to_undo(upload, by=by)
    run_pending()
    upload.refresh_from_db()
    return upload
