"""The tables. A test holds them equal to the migrations."""

from depm_store.models.base import Base
from depm_store.models.datasets import Content, Dataset, File, Reading, Revision
from depm_store.models.jobs import Batch, IdempotencyKey, Job, JobStatus
from depm_store.models.keys import Key, Role, SignIn, SignInKind
from depm_store.models.schedules import RunOutcome, Schedule, ScheduleRun, Trigger
from depm_store.models.versions import Assessment, Review, Verification, Version, VersionStatus, VersionTable
from depm_store.models.webhooks import Delivery, DeliveryStatus, Webhook

__all__ = [
    "Assessment",
    "Base",
    "Batch",
    "Content",
    "Dataset",
    "Delivery",
    "DeliveryStatus",
    "File",
    "IdempotencyKey",
    "Job",
    "JobStatus",
    "Key",
    "Reading",
    "Review",
    "Revision",
    "Role",
    "RunOutcome",
    "Schedule",
    "ScheduleRun",
    "SignIn",
    "SignInKind",
    "Trigger",
    "Verification",
    "Version",
    "VersionStatus",
    "VersionTable",
    "Webhook",
]
