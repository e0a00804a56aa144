"""The rows of LSQB's tables, as SQL."""


def places(label: str) -> str:
    return f"""SELECT a FROM csv_place WHERE ":LABEL" = '{label}'"""


def organisations(label: str) -> str:
    return f"""SELECT a, located.b FROM csv_organisation AS organisation
        JOIN csv_organisation_isLocatedIn_place AS located USING (a)
        WHERE organisation.b = '{label}'"""


# From a view of each CSV file, whose first two columns are named a and b.
SQL_TABLES = {
    "Company": organisations("Company"),
    "University": organisations("University"),
    "Continent": places("Continent"),
    "Country": f"FROM csv_place_isPartOf_place WHERE a IN ({places('Country')})",
    "City": f"FROM csv_place_isPartOf_place WHERE a IN ({places('City')})",
    "Tag": "FROM csv_tag_hasType_tagclass",
    "TagClass": """SELECT a, parent.b FROM csv_tagclass
        LEFT JOIN csv_tagclass_isSubclassOf_tagclass AS parent USING (a)""",
    "Forum": "FROM csv_forum_hasModerator_person",
    "Comment": """SELECT a, creator.b, country.b, post.b, parent.b
        FROM csv_comment_hasCreator_person AS creator
        JOIN csv_comment_isLocatedIn_place AS country USING (a)
        LEFT JOIN csv_comment_replyOf_post AS post USING (a)
        LEFT JOIN csv_comment_replyOf_comment AS parent USING (a) ORDER BY a""",
    "Post": """SELECT creator.a, creator.b, forum.a, country.b
        FROM csv_post_hasCreator_person AS creator
        JOIN csv_forum_containerOf_post AS forum ON forum.b = creator.a
        JOIN csv_post_isLocatedIn_place AS country ON country.a = creator.a ORDER BY 1""",
    "Person": "FROM csv_person_isLocatedIn_place",
    "Comment_hasTag_Tag": "FROM csv_comment_hasTag_tag",
    "Post_hasTag_Tag": "FROM csv_post_hasTag_tag",
    "Forum_hasMember_Person": "SELECT a, b FROM csv_forum_hasMember_person",
    "Forum_hasTag_Tag": "FROM csv_forum_hasTag_tag",
    "Person_hasInterest_Tag": "FROM csv_person_hasInterest_tag",
    "Person_likes_Comment": "SELECT a, b FROM csv_person_likes_comment",
    "Person_likes_Post": "SELECT a, b FROM csv_person_likes_post",
    "Person_studyAt_University": "SELECT a, b FROM csv_person_studyAt_organisation",
    "Person_workAt_Company": "SELECT a, b FROM csv_person_workAt_organisation",
    # The graph stores a friendship once, and these texts expect it in both directions.
    "Person_knows_Person": """SELECT a, b FROM csv_person_knows_person
        UNION ALL SELECT b, a FROM csv_person_knows_person""",
}

NODE_TABLES = ("Company", "University", "Continent", "Country", "City", "Tag", "TagClass")
NODE_TABLES += ("Forum", "Message", "Person")

# From the tables above, and LSQB's views of them.
KUZU_TABLES = {name: f"SELECT {name}Id FROM {name} ORDER BY 1" for name in NODE_TABLES} | {
    "City_isPartOf_Country": "FROM City",
    "Message_hasCreator_Person": "FROM Message_hasCreator_Person",
    "Message_hasTag_Tag": "FROM Message_hasTag_Tag",
    "Message_isLocatedIn_Country": "FROM Message_isLocatedIn_Country",
    "Message_replyOf_Message": "FROM Comment_replyOf_Message",
    "Comment_replyOf_Post": """SELECT CommentId, replyOf_PostId FROM Comment
        WHERE replyOf_PostId IS NOT NULL""",
    "Company_isLocatedIn_Country": "FROM Company",
    "Country_isPartOf_Continent": "FROM Country",
    "Forum_containerOf_Message": "SELECT Forum_containerOfId, PostId FROM Post",
    "Forum_hasMember_Person": "FROM Forum_hasMember_Person",
    "Forum_hasModerator_Person": "FROM Forum",
    "Forum_hasTag_Tag": "FROM Forum_hasTag_Tag",
    "Person_hasInterest_Tag": "FROM Person_hasInterest_Tag",
    "Person_isLocatedIn_City": "FROM Person",
    "Person_knows_Person": "FROM Person_knows_Person",
    "Person_likes_Message": "FROM Person_likes_Message",
    "Person_studyAt_University": "FROM Person_studyAt_University",
    "Person_workAt_Company": "FROM Person_workAt_Company",
    "TagClass_isSubclassOf_TagClass": "FROM TagClass WHERE isSubclassOf_TagClassId IS NOT NULL",
    "Tag_hasType_TagClass": "FROM Tag",
    "University_isLocatedIn_City": "FROM University",
}
