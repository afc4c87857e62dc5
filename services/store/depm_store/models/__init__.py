"""The tables. A test holds them equal to the migrations."""

from depm_store.models.base import Base
from depm_store.models.datasets import Content, Dataset, File, Reading, Revision
from depm_store.models.jobs import IdempotencyKey, Job, JobStatus
from depm_store.models.keys import Key, Role, SignIn, SignInKind
from depm_store.models.versions import Assessment, Review, Verification, Version, VersionStatus, VersionTable

__all__ = [
    "Assessment",
    "Base",
    "Content",
    "Dataset",
    "File",
    "IdempotencyKey",
    "Job",
    "JobStatus",
    "Key",
    "Reading",
    "Review",
    "Revision",
    "Role",
    "SignIn",
    "SignInKind",
    "Verification",
    "Version",
    "VersionStatus",
    "VersionTable",
]
