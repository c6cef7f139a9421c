from tbprev.config import reference
from tbprev.config.model import Config


def test_the_settings_page_schema_and_priors_are_up_to_date():
    mend = "run scripts/document-settings"
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page_text(), mend
    assert reference.METHOD.read_text(encoding="utf-8") == reference.method_text(), mend
    assert reference.SCHEMA.read_text(encoding="utf-8") == reference.schema_text(), mend


def test_every_setting_is_on_the_page_with_its_meaning():
    page = reference.page_text()
    settings = reference.settings_of(Config)
    assert "cohort.start" in {setting.key for setting in settings}
    assert not [each.key for each in settings if f"`{each.key}`" not in page or not each.meaning]
