"""The page shows how a table was read, and any role can be changed there."""

from playwright.sync_api import expect

from tests.tables.files import FIXTURES

TYPED = FIXTURES / "typed"


def test_a_table_with_no_header_is_read_once_its_columns_are_named(user):
    user.choose_file("bare.csv", "Oil,150,60,2\n<b>Water</b>,20,90,3\n")
    for letter, role in zip("BCD", ("t_supply", "t_target", "duty"), strict=True):
        user.field(f"Role of column {letter}").select_option(role)
        expect(user.page.locator("#notice")).not_to_contain_text("Reading bare")
    user.field("Unit of column D").fill("MW")
    user.field("Unit of column D").press("Enter")
    expect(user.figure("Minimum hot utility")).to_have_text("1 MW")
    expect(user.page.locator("td[data-role=cold_stream]").first).to_have_text("<b>Water</b>")


def test_a_total_is_marked_and_a_row_can_be_left_out(user):
    user.choose_file("plant.csv", (TYPED / "total-with-temperatures.csv").read_bytes())
    expect(user.figure("Minimum hot utility")).to_have_text("1,540 kW")
    expect(user.field("Role of row 8")).to_have_value("total")
    user.field("Role of row 4").focus()
    user.field("Role of row 4").select_option("left_out")
    expect(user.page.locator("td[data-role=left_out]").first).to_have_text("Effluent")
    expect(user.field("Role of row 4")).to_be_focused()
    assert [stream["name"] for stream in user.plant()["streams"]] == ["Product", "Feed", "Recycle"]
    user.button("Close").click()
    expect(user.page.locator("#reading")).to_be_hidden()


def test_a_transposed_table_has_its_streams_in_columns(user):
    user.choose_file("plant.csv", (TYPED / "transposed.csv").read_bytes())
    expect(user.field("Role of row 4")).to_have_value("t_supply")
    expect(user.field("Role of column D")).to_have_value("cold_stream")
