import pytest

from ccfdesk.model.basics.errors import InputError
from tests.drawings import channel, document, drawing, resource


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (drawing(channel("A"), target={"sill": 2}), 'target: unknown field "sill".*"sil"'),
        (drawing(channel("A"), target={"sil": 5}), '"5" is not one of 1, 2, 3, 4'),
        (drawing(channel("A"), title_block={"autor": ""}), 'Did you mean "author"'),
        (drawing(channel("A"), devices=[{"name": "", "sorce": ""}]), 'Did you mean "source"'),
        (drawing(channel("A"), demand_mode="rare"), '"rare" is not one of .*low'),
        (drawing(channel("A", uncertainty={"q": {"hihg": 1}})), 'Node "A".*Did you mean "high"'),
        (drawing(channel("A", type="chanel")), '"chanel" is not one of channel, voter'),
        (drawing(resource("R", coupling={"estimate": {"rout": ""}})), 'Did you mean "route"'),
    ],
)
def test_every_record_explains_its_mistakes(raw, message):
    with pytest.raises(InputError, match=message):
        document(raw)
