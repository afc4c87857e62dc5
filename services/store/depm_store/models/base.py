"""What all tables share."""

from datetime import datetime
from typing import Annotated, Any, ClassVar, Literal, get_args
from uuid import UUID, uuid4

from sqlalchemy import JSON, BigInteger, CheckConstraint, DateTime, Identity, MetaData, Text, func
from sqlalchemy.orm import DeclarativeBase, mapped_column

Json = dict[str, Any]
JsonList = list[Any]
Serial = Annotated[int, mapped_column(BigInteger, Identity(), primary_key=True)]
PublicId = Annotated[UUID, mapped_column(primary_key=True, default=uuid4)]
Position = Annotated[int, mapped_column(BigInteger, Identity(), unique=True)]
"""The order of rows whose id is random, for paging."""
Now = Annotated[datetime, mapped_column(server_default=func.clock_timestamp())]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        }
    )
    # `json` keeps a document as it was written; `jsonb` would reorder its keys and respell its numbers.
    type_annotation_map: ClassVar = {
        str: Text,
        Literal: Text,
        datetime: DateTime(timezone=True),
        Json: JSON(none_as_null=True),
        JsonList: JSON(none_as_null=True),
    }


def one_of(column: str, literal: Any) -> CheckConstraint:
    return CheckConstraint(f"{column} IN {get_args(literal)}", name=f"known_{column}")
